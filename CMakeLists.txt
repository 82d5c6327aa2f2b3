cmake_minimum_required(VERSION 3.22)
project(feedwright VERSION 0.1.0 LANGUAGES CXX)

option(FEEDWRIGHT_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(FEEDWRIGHT_WERROR "Treat warnings as errors" OFF)
option(FEEDWRIGHT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(FEEDWRIGHT_FUZZ "Build the libFuzzer targets (needs Clang)" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ${PROJECT_IS_TOP_LEVEL})
# The shared library holds every folder, and shows only its own header.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus REQUIRED)
# libzip's own package file fails unless its tools are installed too.
find_path(ZIP_INCLUDE_DIR zip.h REQUIRED)
find_library(ZIP_LIBRARY zip REQUIRED)

if(NOT MSVC)
    add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
                        -Wno-missing-field-initializers -fno-math-errno
                        $<$<BOOL:${FEEDWRIGHT_WERROR}>:-Werror>)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # Both fire inside std::string on correct code.
    add_compile_options(-Wno-restrict -Wno-maybe-uninitialized)
endif()
if(FEEDWRIGHT_FUZZ)
    add_compile_definitions(FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION)
endif()
if(FEEDWRIGHT_SANITIZE OR FEEDWRIGHT_FUZZ)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    add_compile_options(${sanitizers} -D_GLIBCXX_ASSERTIONS
                        $<$<BOOL:${FEEDWRIGHT_FUZZ}>:-fsanitize=fuzzer-no-link>)
    add_link_options(${sanitizers})
endif()

include(cmake/embed.cmake)
include(cmake/quick_rebuilds.cmake)

# One library a folder. Each links only the one before it.
function(feedwright_folder name)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/(cli/main|api/library/feedwright)\\.cpp$")
    # The name feedwright_api belongs to the shared library.
    string(REGEX REPLACE "^api$" commands name ${name})
    add_library(feedwright_${name} STATIC ${sources})
    target_include_directories(feedwright_${name} PUBLIC ${PROJECT_SOURCE_DIR})
    target_link_libraries(feedwright_${name} ${ARGN})
endfunction()

feedwright_folder(core PUBLIC fmt::fmt Threads::Threads PRIVATE tomlplusplus::tomlplusplus)
feedwright_folder(parser PUBLIC feedwright_core PRIVATE Boost::boost)
feedwright_folder(machines PUBLIC feedwright_parser)
feedwright_folder(optimizer PUBLIC feedwright_machines PRIVATE Boost::boost Eigen3::Eigen
                  nlohmann_json::nlohmann_json ${ZIP_LIBRARY})
target_include_directories(feedwright_optimizer SYSTEM PRIVATE ${ZIP_INCLUDE_DIR})
feedwright_folder(postproc PUBLIC feedwright_optimizer)
feedwright_folder(production PUBLIC feedwright_postproc PRIVATE Boost::boost Eigen3::Eigen)
feedwright_folder(reports PUBLIC feedwright_production
                  PRIVATE Boost::boost nlohmann_json::nlohmann_json)
feedwright_folder(api PUBLIC feedwright_reports)
feedwright_folder(cli PUBLIC feedwright_commands PRIVATE CLI11::CLI11)
target_compile_definitions(feedwright_cli PRIVATE FEEDWRIGHT_VERSION="${PROJECT_VERSION}")

feedwright_precompile(feedwright_core)
feedwright_precompile(feedwright_parser parser/engine/program.hpp parser/toolpath/toolpath.hpp)
feedwright_precompile(feedwright_machines machines/machine.hpp)
feedwright_precompile(feedwright_optimizer optimizer/job/setup.hpp)
foreach(name postproc production reports commands cli)
    feedwright_precompile(feedwright_${name} postproc/rewrite/optimize.hpp)
endforeach()

if(NOT MSVC)
    set_source_files_properties(optimizer/stock/sweep.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON
        COMPILE_OPTIONS "-O3;-fno-trapping-math;-ffp-contract=off")
endif()

feedwright_embed(feedwright_machines built_in_machine_files machines/profiles)
feedwright_embed(feedwright_optimizer built_in_material_files optimizer/cutting/materials)
feedwright_embed(feedwright_reports built_in_report_files reports/format/assets)

add_executable(feedwright cli/main.cpp)
target_link_libraries(feedwright PRIVATE feedwright_cli)

add_library(feedwright_api SHARED api/library/feedwright.cpp)
add_library(feedwright::feedwright ALIAS feedwright_api)
# The library's own version rises whenever a struct of the public header changes its layout.
set_target_properties(feedwright_api PROPERTIES OUTPUT_NAME feedwright EXPORT_NAME feedwright
                      VERSION 0.2.0 SOVERSION 0.2)
target_include_directories(feedwright_api PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_compile_features(feedwright_api INTERFACE cxx_std_17)
target_compile_definitions(feedwright_api PRIVATE FEEDWRIGHT_VERSION="${PROJECT_VERSION}")
target_link_libraries(feedwright_api PRIVATE feedwright_commands)

include(cmake/install.cmake)

if(FEEDWRIGHT_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
