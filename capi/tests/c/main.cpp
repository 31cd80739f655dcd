// Runs every test, in a folder where they may write files. It prints nothing unless one fails.
// Arguments name tests to leave out, for a build of the library that lacks a feature that they need.

#include <iostream>
#include <map>
#include <stdexcept>

#include "harness.hpp"

static std::map<std::string, void (*)()> &tests() {
    static std::map<std::string, void (*)()> all;
    return all;
}

int add_test(const char *name, void (*test)()) { return tests().emplace(name, test).second; }

void expect(bool holds, const std::string &what, const char *file, int line) {
    if (!holds) throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + what);
}

void expect_result(PelageResult result, PelageResult wanted, const char *words, const char *file, int line) {
    const std::string said = result == PELAGE_SUCCESS ? "" : pelage_last_error();
    expect(result == wanted && said.find(words) != said.npos,
           "result " + std::to_string(result) + ": " + said, file, line);
}

int main(int argc, char **argv) {
    for (int index = 1; index < argc; ++index) {
        if (tests().erase(argv[index]) == 0) {
            std::cout << "there is no test named " << argv[index] << '\n';
            return 1;
        }
    }
    int failures = 0;
    for (const auto &[name, test] : tests()) {
        try {
            test();
        } catch (const std::exception &error) {
            std::cout << name << " failed: " << error.what() << '\n';
            ++failures;
        }
    }
    return failures > 0 || tests().empty();
}
