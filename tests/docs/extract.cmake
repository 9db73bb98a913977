# Turns the ```cpp blocks of PAGE into the source file OUTPUT. docs/testing.md tells authors the rules.
cmake_minimum_required(VERSION 3.21)

set(includes "")
set(declarations "")
set(statements "")
set(open_namespaces "")
set(open_scopes "")

# Moves the #include lines of the variable `code` to `includes`, and makes errors point at the line `line` of `file`.
macro(hoist_includes file line)
    string(REGEX MATCHALL "\n#include <[^>]+>" found "\n${code}")
    list(APPEND includes ${found})
    string(REGEX REPLACE "\n#(include <|pragma once)[^\n]*" "\n" code "\n${code}")
    set(code "#line ${line} \"${file}\"${code}\n")
endmacro()

# Each piece opens a scope inside the one before, so it can use the earlier names and also declare them anew.
macro(add_declarations)
    string(APPEND declarations "namespace page {\n${code}")
    string(APPEND open_namespaces "}")
endmacro()

cmake_path(GET PAGE STEM name)
set(context "${CMAKE_CURRENT_LIST_DIR}/context/${name}.hpp")
if(EXISTS "${context}")
    file(READ "${context}" code)
    hoist_includes("${context}" 1)
    add_declarations()
endif()

file(READ "${PAGE}" rest)
set(line 1)
while(rest MATCHES "(<!-- namespace scope -->[ \n]*)?```(cpp|c\\+\\+) *\n")
    set(marker "${CMAKE_MATCH_1}")
    string(FIND "${rest}" "${CMAKE_MATCH_0}" start)
    string(LENGTH "${CMAKE_MATCH_0}" length)
    math(EXPR start "${start} + ${length}")
    string(SUBSTRING "${rest}" 0 ${start} skipped)
    string(SUBSTRING "${rest}" ${start} -1 rest)
    string(REGEX REPLACE "[^\n]" "" newlines "${skipped}")
    string(LENGTH "${newlines}" count)
    math(EXPR line "${line} + ${count}")

    string(FIND "${rest}" "```" end)
    if(end EQUAL -1)
        message(FATAL_ERROR "${PAGE}:${line}: this block is never closed")
    endif()
    string(SUBSTRING "${rest}" 0 ${end} code)
    hoist_includes("${PAGE}" ${line})
    if(marker)
        add_declarations()
    else()
        string(APPEND statements "{\n${code}")
        string(APPEND open_scopes "}")
    endif()
endwhile()

if("\n#include <volk.h>" IN_LIST includes)
    list(PREPEND includes "#include <volk.h>") # it must come before Vulkan's headers
endif()
list(JOIN includes "" includes)
file(WRITE "${OUTPUT}" "${includes}\n#include \"context.hpp\"\n${declarations}"
                       "void blocks() {\n${statements}${open_scopes}}\n${open_namespaces}\n")
