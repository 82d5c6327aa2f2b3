# Compiles a folder's text files into `target`, as `std::span<const BuiltInFile> <function>()`.
function(feedwright_embed target function folder)
    file(GLOB files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${folder}/*.toml
         ${PROJECT_SOURCE_DIR}/${folder}/*.css ${PROJECT_SOURCE_DIR}/${folder}/*.js)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    string(REGEX MATCH "^[a-z]+" space ${folder})
    set(rows "")
    foreach(file IN LISTS files)
        get_filename_component(name ${file} NAME_WLE)
        file(READ ${file} text)
        string(APPEND rows "        {\"${name}\", R\"file(${text})file\"},\n")
    endforeach()
    set(source ${PROJECT_BINARY_DIR}/generated/${function}.cpp)
    file(CONFIGURE OUTPUT ${source} @ONLY CONTENT [[
#include "core/settings.hpp"

namespace feedwright::@space@ {
std::span<const BuiltInFile> @function@() {
    static constexpr BuiltInFile files[] = {
@rows@    };
    return files;
}
} // namespace feedwright::@space@
]])
    target_sources(${target} PRIVATE ${source})
endfunction()
