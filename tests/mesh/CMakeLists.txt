kinlay_tests(mesh kinlay_mesh)
