add_subdirectory(input)
add_subdirectory(report)

kinlay_layer(case kinlay_input kinlay_solver kinlay_io)
file(GLOB output_sources CONFIGURE_DEPENDS output/*.cpp)
target_sources(kinlay_case PRIVATE ${output_sources})
target_link_libraries(kinlay_case PRIVATE nlohmann_json::nlohmann_json)
set_target_properties(kinlay_case PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(kinlay_case PRIVATE $<$<CONFIG:Release>:-O1>)

add_subdirectory(cli)
