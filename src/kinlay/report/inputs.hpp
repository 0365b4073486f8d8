// The page of `kinlay check --report`: a case's inputs as they were understood.
#pragma once

#include "kinlay/case/case.hpp"
#include "kinlay/report/pack.hpp"

namespace kinlay::report {

/// Laid out as the record of a run is, with `inputs` in place of the results.
Json inputs_record(const Case& description);

}  // namespace kinlay::report
