// docs/reference.md has every public name, and no name that is gone.
#include "structure/files.hpp"
#include "structure/public_names.hpp"
#include "support/catch.hpp"

namespace structure {
namespace {

using Names = std::set<std::string>;

Names names_in_headers() {
    Names all;
    for (const std::string& header : headers())
        if (!header.starts_with("detail/")) all.merge(public_names(text_of(library() / header)));
    return all;
}

// The name that each piece of code in the text starts with: `use(image)` gives "use".
Names names_in_code(const std::string& text, const std::string& scope) {
    Names names;
    for (size_t open = text.find('`'); open != std::string::npos; open = text.find('`', text.find('`', open + 1) + 1))
        names.insert(scope + text.substr(open + 1, text.find_first_of("`({", open + 1) - open - 1));
    return names;
}

// A heading names a type. A table's first column names that type's members, or free names under a plain heading. If
// its second column is "Members", that has those of the type in the first.
Names names_in_reference(const std::string& page) {
    Names names;
    std::string scope;
    bool lists_members = false;
    for (const std::string& line : lines_of(page)) {
        if (line.starts_with('#')) {
            const Names type = names_in_code(line, "");
            scope = type.empty() ? "" : *type.begin() + "::";
            names.insert(type.begin(), type.end());
        } else if (line.starts_with("| `")) {
            const size_t bar = line.find(" | ");
            const Names first = names_in_code(line.substr(0, bar), scope);
            if (lists_members) names.merge(names_in_code(line.substr(bar), *first.begin() + "::"));
            names.insert(first.begin(), first.end());
        } else if (line.starts_with("| ")) {
            lists_members = line.ends_with("| Members |");
        }
    }
    return names;
}

std::string only_in(const Names& some, const Names& others) {
    std::string text;
    for (const std::string& name : some) text += others.contains(name) ? "" : name + " ";
    return text;
}

}  // namespace

TEST_CASE("the reference has every public name, and no other") {
    const Names declared = names_in_headers();
    Names documented = names_in_reference(text_of(project() / "docs" / "reference.md"));
    for (const std::string& name : names_in_code(text_of(project() / "docs" / "usages.md"), "usage::"))
        if (declared.contains(name)) documented.insert(name);
    REQUIRE(declared.contains("Tracker::submit"));
    CHECK(only_in(declared, documented) == "");
    CHECK(only_in(documented, declared) == "");
}

TEST_CASE("public names are told from the others") {
    const std::string source = R"(
        namespace sluice {
        namespace detail { struct Hidden { int member; }; }
        class Forward;
        enum class Kind : int { one = 1, two, };
        class Thing : public Base<Thing> {
            int secret = 1'000;
        public:
            explicit Thing(int size = 0) : secret(size) {}
            template <class T> [[nodiscard]] std::span<T> view(T at = {}) const { return {"}", at < 1}; }
            friend bool operator==(Thing, Thing) = default;
            struct Part { int a = f(1, 2), b; };
        private:
            void hide() {}
        };
        inline constexpr Thing constant{1};  // int comment;
        })";
    CHECK(public_names(source) == Names{"Kind", "Kind::one", "Kind::two", "Thing", "Thing::view", "Thing::Part",
                                        "Thing::Part::a", "Thing::Part::b", "constant"});
}

}  // namespace structure
