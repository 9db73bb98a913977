#include "common/sample.hpp"

#include <fmt/core.h>

#include <filesystem>

namespace sample {

int run(int argc, const char* const* argv, std::vector<Option> options, const std::function<void(Validation&)>& body) {
    bool help = false;
    options.push_back({"--advice", &wants_advice, "print sluice's advice on the frames"});
    options.push_back({"--help", &help, "show this text"});
    const std::string name = std::filesystem::path{argv[0]}.stem().string();
    const std::string usage = fmt::format("usage: {} [OPTIONS]\n{}", name, describe(options));

    Validation validation;
    try {
        parse_arguments({argv + 1, argv + argc}, options);
        if (help) {
            fmt::print("{}", usage);
            return 0;
        }
        body(validation);
    } catch (const BadArgument& error) {
        fmt::print(stderr, "{}: {}\n{}", name, error.what(), usage);
        return 2;
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}: {}\n", name, error.what());
        return dynamic_cast<const Unsupported*>(&error) != nullptr ? 3 : 1;
    }

    if (!validation.layer_loaded) {
        fmt::print("no validation layer could be loaded, so this run was not validated\n");
        return 0;
    }
    const size_t messages = validation.take().size();
    fmt::print("validation messages: {}\n", messages);
    return messages == 0 ? 0 : 1;
}

}  // namespace sample
