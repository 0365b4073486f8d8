// All of Kinlay's public interface.
#pragma once

#include "kinlay/case/case.hpp"
#include "kinlay/case/cli/command_line.hpp"
#include "kinlay/case/examples.hpp"
#include "kinlay/case/report/report.hpp"
#include "kinlay/case/simulation.hpp"
#include "kinlay/error.hpp"
#include "kinlay/solver/ranks.hpp"
