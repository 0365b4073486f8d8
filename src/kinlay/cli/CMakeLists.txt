kinlay_layer(cli kinlay_run)
target_link_libraries(kinlay_cli PRIVATE kinlay_report CLI11::CLI11)
set_target_properties(kinlay_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# Nothing here is worth the time that optimising CLI11 takes.
target_compile_options(kinlay_cli PRIVATE -O0)
