kinlay_tests(solver kinlay_solver)
