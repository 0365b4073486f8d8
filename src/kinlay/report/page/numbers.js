// The arrays that pack.cpp wrote, and small sums over them.

async function unpack({ count, low, step, data }) {
  const deflated = Uint8Array.from(atob(data), (c) => c.charCodeAt(0));
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const values = new Float64Array(count);
  for (let i = 0, at = 0, code = 0; i < count; ++i) {
    let folded = 0;
    for (let shift = 0, more = true; more; shift += 7) {
      folded |= (bytes[at] & 127) << shift;
      more = bytes[at++] > 127;
    }
    code += (folded >>> 1) ^ -(folded & 1);
    values[i] = code === 0 ? NaN : low + (code - 1) * step;
  }
  return values;
}

/** The same object, with each packed array among its values unpacked. */
async function unpackAll(object) {
  const open = async ([key, value]) => [key, value?.data ? await unpack(value) : value];
  return Object.fromEntries(await Promise.all(Object.entries(object).map(open)));
}

/** One frame of a field. A field that does not change has only one. */
const frameOf = (frames, frame) => frames && unpack(frames[Math.min(frame, frames.length - 1)]);

/** The least and greatest values of some arrays, NaN aside. */
function extent(...arrays) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : [0, 0];
}

/** A range with a margin at each end; never empty. */
function padded([low, high], margin = 0.06) {
  const flat = high - low <= 1e-9 * Math.abs(high);
  const pad = flat ? 0.05 * Math.abs(high) || 1 : margin * (high - low);
  return [low - pad, high + pad];
}

/** The index of the value nearest to `target` in an increasing array. */
function nearest(values, target) {
  let [low, high] = [0, values.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= target) low = middle;
    else high = middle;
  }
  return target - values[low] <= values[high] - target ? low : high;
}

/** About `count` round values in a range, each with its label. */
function ticks([low, high], count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * 1.3 >= rough);
  const largest = Math.max(-low, high);
  const plain = largest >= 1e-3 && largest < 1e7;
  const decimals = -Math.floor(Math.log10(step) + 1e-9);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => {
    const value = (first + i) * step;
    return { value, label: plain ? fixed(value, decimals) : brief(value, 6) };
  });
}
