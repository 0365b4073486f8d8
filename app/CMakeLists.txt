add_executable(kinlay_app main.cpp)
target_link_libraries(kinlay_app PRIVATE kinlay_cli)
set_target_properties(kinlay_app PROPERTIES OUTPUT_NAME kinlay
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
