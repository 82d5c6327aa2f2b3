# What keeps a plain build quick, where each file is compiled alone: ccache, and one precompiled
# header for each folder. A unity build needs neither.
find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND PROJECT_IS_TOP_LEVEL AND NOT CMAKE_UNITY_BUILD
   AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
    # ccache's manual asks for these settings where headers are precompiled.
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_DEPEND=1
        CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE_PROGRAM})
    add_compile_options("$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endif()

# The arguments after `target` are the project's headers that nearly all of its files include.
function(feedwright_precompile target)
    if(NOT CMAKE_UNITY_BUILD)
        list(TRANSFORM ARGN PREPEND ${PROJECT_SOURCE_DIR}/)
        target_precompile_headers(${target} PRIVATE <algorithm> <cmath> <filesystem> <functional>
                                  <map> <optional> <set> <span> <fmt/format.h> ${ARGN})
    endif()
endfunction()
