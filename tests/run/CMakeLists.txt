kinlay_tests(run kinlay_case)
