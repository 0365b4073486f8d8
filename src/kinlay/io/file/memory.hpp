// How much memory there is, so that input that cannot fit is refused before it is read.
#pragma once

#include <string>
#include <string_view>

namespace kinlay::io {

/// Bytes: the least of the machine's memory, the control group's limit and the process's limit.
double memory_limit();

/// Throws InputError, with the estimate, if `what` needs more bytes than memory_limit().
void require_memory(double bytes, std::string_view what);

/// As "1.5 GB".
std::string format_bytes(double bytes);

}  // namespace kinlay::io
