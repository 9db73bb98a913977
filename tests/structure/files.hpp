#pragma once

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

namespace structure {

inline std::filesystem::path project() { return std::filesystem::path{SLUICE_TESTS_DIR}.parent_path(); }
inline std::filesystem::path library() { return project() / "include" / "sluice"; }

inline std::string text_of(const std::filesystem::path& file) {
    std::ostringstream text;
    text << std::ifstream{file}.rdbuf();
    return text.str();
}

inline std::vector<std::string> lines_of(const std::string& text) {
    std::vector<std::string> lines;
    std::istringstream in{text};
    for (std::string line; std::getline(in, line);) lines.push_back(line);
    return lines;
}

/// Each relative to `library()`.
inline std::vector<std::string> headers() {
    std::vector<std::string> all;
    for (const auto& file : std::filesystem::recursive_directory_iterator{library()})
        if (file.is_regular_file()) all.push_back(file.path().lexically_relative(library()).generic_string());
    return all;
}

}  // namespace structure
