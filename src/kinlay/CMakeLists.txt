# Each folder is one layer, built from the sources in it; all of them make libkinlay.
function(kinlay_layer name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(kinlay_${name} STATIC ${sources})
  target_include_directories(kinlay_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_compile_definitions(kinlay_${name} PRIVATE KINLAY_VERSION="${PROJECT_VERSION}")
  target_link_libraries(kinlay_${name} PUBLIC fmt::fmt ${ARGN})
endfunction()

foreach(layer mesh io solver case)
  add_subdirectory(${layer})
endforeach()
