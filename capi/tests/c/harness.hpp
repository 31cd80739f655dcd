#pragma once

#include <pelage.h>

#include <cmath>
#include <string>

int add_test(const char *name, void (*test)());
void expect(bool holds, const std::string &what, const char *file, int line);
void expect_result(PelageResult result, PelageResult wanted, const char *words, const char *file, int line);

#define TEST(name)                                                                                           \
    static void name();                                                                                      \
    static const int added_##name = add_test(#name, name);                                                   \
    static void name()
#define EXPECT(condition) expect(condition, #condition, __FILE__, __LINE__)
#define OK(call) expect_result(call, PELAGE_SUCCESS, "", __FILE__, __LINE__)
// The call fails in this way, and its message holds these words.
#define FAILS(call, code, words) expect_result(call, PELAGE_ERROR_##code, words, __FILE__, __LINE__)
// Declares a struct that can grow.
#define INIT(Type, name, init)                                                                               \
    Type name;                                                                                               \
    OK(init(&name, sizeof name))

inline bool close_to(float value, float wanted, float slack = 1e-3f) {
    return std::fabs(value - wanted) <= slack;
}

template <typename T, void (*destroy)(T *)> struct Owned {
    T *object = nullptr;

    Owned() = default;
    Owned(const Owned &) = delete;
    ~Owned() { destroy(object); }
    operator T *() const { return object; }
    T **out() { return &object; }
};
using Model = Owned<PelageModel, pelage_model_destroy>;
using Baked = Owned<PelageBakedModel, pelage_baked_destroy>;
using Fur = Owned<PelageFur, pelage_fur_destroy>;

// A red octahedron on the joint "body", a unit across. "Rise" lifts it by 1 in 2 s; "swell" doubles it.
void build_ball(Model &model);
