// The program `kinlay`, as a function.
#pragma once

#include <string>
#include <vector>

namespace kinlay {

/// Takes the arguments after the program's name, prints to the standard streams, and gives the
/// exit status. Handles signals during a run, and restores the earlier handlers afterwards.
int command_line(const std::vector<std::string>& arguments);

}  // namespace kinlay
