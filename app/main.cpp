#include "kinlay/cli/command_line.hpp"

int main(int argc, char** argv) { return kinlay::command_line({argv + 1, argv + argc}); }
