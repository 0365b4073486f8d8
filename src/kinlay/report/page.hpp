// The files of page/, embedded when the library is built.
#pragma once

namespace kinlay::report {

extern const char* const page_html;  ///< with the places {title}, {style}, {data} and {script}
extern const char* const page_style;
extern const char* const page_script;

}  // namespace kinlay::report
