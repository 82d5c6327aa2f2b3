find_package(Catch2 REQUIRED)
include(Catch)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(feedwright_tests main.cpp ${sources})
target_link_libraries(feedwright_tests PRIVATE feedwright_cli feedwright_api Catch2::Catch2
                                               nlohmann_json::nlohmann_json ${ZIP_LIBRARY})
target_compile_definitions(feedwright_tests PRIVATE FEEDWRIGHT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Tests spend their time in the product, and compile several times faster unoptimized.
if(NOT MSVC)
    target_compile_options(feedwright_tests PRIVATE -O0)
    set_source_files_properties(
        support/plain_stock.cpp PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON
                                           SKIP_UNITY_BUILD_INCLUSION ON)
endif()
target_precompile_headers(feedwright_tests PRIVATE catch.hpp <filesystem> <map> <optional>)
feedwright_precompile(feedwright_tests postproc/rewrite/optimize.hpp)
set_source_files_properties(main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
                                                SKIP_UNITY_BUILD_INCLUSION ON)
catch_discover_tests(feedwright_tests PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED: ")
add_subdirectory(fuzz)

# These drive the built product from outside. Debian's Python is the one that has Selenium.
find_program(SYSTEM_PYTHON python3 HINTS /usr/bin)
function(system_test name module)
    add_test(NAME "system: ${name}" COMMAND ${SYSTEM_PYTHON} -B -m unittest ${module}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/system)
    set_tests_properties("system: ${name}" PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED: " COST 100
                         ENVIRONMENT FEEDWRIGHT_BUILD=${PROJECT_BINARY_DIR})
endfunction()
system_test("a build from a git URL" test_packaging.Packaging.test_a_build_from_a_git_url)
system_test("the Debian package"
            test_packaging.Packaging.test_the_debian_package_and_the_example_against_it)
system_test("the manual's commands" test_docs)
system_test("FreeCAD" test_freecad)
system_test("reports in Chromium" test_reports)
