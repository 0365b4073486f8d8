// Recognises a launcher by the environment that it gives its processes.
#include <cstdlib>

#include "kinlay/solver/ranks.hpp"

namespace kinlay::solver::ranks {

int launched_count() {
  // Open MPI; MPICH and its kin; Slurm's srun, which alone sets a step's count.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* count = std::getenv(name)) return std::atoi(count);
  }
  return 1;
}

}  // namespace kinlay::solver::ranks
