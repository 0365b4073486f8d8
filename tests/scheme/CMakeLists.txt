kinlay_tests(scheme kinlay_mesh)
