// Reads as much C++ as the library's public headers use.
#include "structure/public_names.hpp"

#include <algorithm>
#include <cctype>
#include <vector>

namespace structure {
namespace {

using Tokens = std::vector<std::string>;

bool is_name_part(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

// Words and single marks, without comments, literals and directives.
Tokens tokens_of(const std::string& source) {
    Tokens tokens;
    for (size_t at = 0; at < source.size();) {
        const char first = source[at];
        size_t end = at + 1;
        if (first == '#' || source.compare(at, 2, "//") == 0) {
            end = source.find('\n', at);
        } else if (source.compare(at, 3, "R\"(") == 0) {
            end = source.find(")\"", at) + 2;
        } else if (first == '"' || first == '\'') {
            while (source.at(end) != first) end += source[end] == '\\' ? 2 : 1;
            ++end;
        } else if (std::isspace(static_cast<unsigned char>(first)) == 0) {
            const bool is_number = std::isdigit(static_cast<unsigned char>(first)) != 0;
            while (is_name_part(first) && (is_name_part(source[end]) || (is_number && source[end] == '\''))) ++end;
            if (source.compare(at, 2, "::") == 0) ++end;
            tokens.push_back(source.substr(at, end - at));
        }
        at = end;
    }
    return tokens;
}

class Reader {
public:
    explicit Reader(const std::string& source) : tokens_(tokens_of(source)) { read_scope("", true); }

    std::set<std::string> names;

private:
    void skip_past(const std::string& open, const std::string& close) {
        for (int depth = 1; depth != 0; ++at_) depth += tokens_.at(at_) == open ? 1 : tokens_[at_] == close ? -1 : 0;
    }

    // A declaration up to its semicolon or its opening brace, without template arguments and attributes, and with
    // nothing between parentheses.
    Tokens read_head() {
        Tokens head;
        while (at_ < tokens_.size() && (head.empty() || (head.back() != ";" && head.back() != "{"))) {
            const std::string& token = tokens_[at_++];
            const bool in_name = std::ranges::count(head, "=") + std::ranges::count(head, "operator") == 0;
            if (token == "(") skip_past("(", ")");
            if (token == "[" || (token == "<" && in_name)) {
                skip_past(token, token == "[" ? "]" : ">");
            } else if (token != "template") {
                head.push_back(token);
            }
            if (head.size() == 1 && token == "}") break;
            if (head.size() == 2 && token == ":" && head[0].starts_with('p')) break;  // public, protected or private
        }
        return head;
    }

    void add(const std::string& scope, const std::string& name, bool is_public) {
        const std::string full = scope + name;
        if (is_public && full.starts_with("sluice::") && full.find("detail::") == std::string::npos &&
            !scope.ends_with("::" + name + "::") && name != "requires")
            names.insert(full.substr(8));
    }

    void read_scope(const std::string& scope, bool is_public, bool is_open = true) {
        for (Tokens head = read_head(); !head.empty() && head[0] != "}"; head = read_head()) {
            const bool has_body = head.back() == "{", is_visible = is_public && is_open;
            if (head.back() == ":") {
                is_open = head[0] == "public";
            } else if (has_body && head[0] == "namespace") {
                std::string name;
                for (size_t at = 1; at + 1 < head.size(); ++at) name += head[at];
                read_scope(scope + name + "::", is_visible);
            } else if (has_body && head[0] == "enum") {
                add(scope, head[2], is_visible);
                for (; tokens_.at(at_) != "}"; ++at_)
                    if (tokens_[at_ - 1] == "{" || tokens_[at_ - 1] == ",")
                        add(scope + head[2] + "::", tokens_[at_], is_visible);
                ++at_;
            } else if (has_body && (head[0] == "class" || head[0] == "struct")) {
                add(scope, head[1], is_visible);
                read_scope(scope + head[1] + "::", is_visible, head[0] == "struct");
            } else {
                if (has_body) skip_past("{", "}");
                if (head[0] != "class" && head[0] != "struct") add_declared(scope, head, is_visible);
            }
        }
    }

    // A function, or variables.
    void add_declared(const std::string& scope, const Tokens& head, bool is_public) {
        if (std::ranges::count(head, "operator") + std::ranges::count(head, "using") != 0) return;
        bool in_value = false;
        for (size_t at = 1; at < head.size(); ++at) {
            const std::string& token = head[at];
            const bool ends_name = token.size() == 1 && std::string_view{"(=,;{"}.find(token) != std::string::npos;
            if (ends_name && !in_value && is_name_part(head[at - 1][0])) add(scope, head[at - 1], is_public);
            if (token == "(" && !in_value) return;
            in_value = token == "=" || (in_value && token != ",");
        }
    }

    Tokens tokens_;
    size_t at_ = 0;
};

}  // namespace

std::set<std::string> public_names(const std::string& source) { return Reader{source}.names; }

}  // namespace structure
