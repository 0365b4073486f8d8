kinlay_tests(run kinlay_run)
