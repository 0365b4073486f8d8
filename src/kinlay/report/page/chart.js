// Line charts.

/** `lines` are { name, x, y }, with x increasing; `x` and `y` are axes, whose ranges are optional. */
function chart({ title, lines, x, y, width = 500, height = 220 }) {
  const axes = new Axes(width, height, title ?? y.label);
  const xRange = x.range ?? padded(extent(...lines.map((line) => line.x)), 0);
  const yRange = y.range ?? padded(extent(...lines.map((line) => line.y)));
  axes.rule({ ...x, range: xRange }, { ...y, range: yRange }, true);

  const colour = (i) => lines[i].colour ?? LINES[i % LINES.length];
  const dashes = (i) => ["", "7 3", "2 3"][Math.floor(i / LINES.length) % 3];
  const stroke = (i, d) => svg("path", { d, class: "line", stroke: colour(i), "stroke-dasharray": dashes(i) });
  axes.marks.append(...lines.map((line, i) => stroke(i, axes.trace(line.x, line.y))));

  axes.explain((across, down) => {
    const [at] = axes.point(across, down);
    const size = y.unit?.size ?? 1;
    const units = y.unit?.name ?? prettyUnits(y.units ?? "");
    const value = (line) => within(line.y[nearest(line.x, at)] / size, yRange.map((end) => end / size));
    return [measure(at, x.unit), ...lines.slice(0, 12).map((line) => `${line.name}: ${value(line)} ${units}`)];
  });

  const key = (line, i) => html("span", {}, svg("svg", { viewBox: "0 0 20 8" }, stroke(i, "M0 4h20")), line.name);
  const legend = html("div", { class: "keys" }, (lines.length > 1 || !title) && lines.map(key));
  return html("figure", {}, title && html("figcaption", {}, title), axes.node, legend);
}

/** The unit with the SI prefix that suits some lines' values. */
function prefixed(name, lines) {
  const [low, high] = extent(...lines.map((line) => line.y));
  const power = clamp(Math.floor(Math.log10(Math.max(-low, high) / 10) / 3), 0, 6);
  const cubic = name !== "J" && power > 0;
  const prefix = cubic ? `10${raised(String(3 * power))} ` : ["", ..."kMGTPE"][power];
  return { name: (prefix + name).trim(), size: 1000 ** power };
}
