#pragma once

#include <type_traits>

namespace feedwright {

/// A field of a table that every row must fill in. It has no default value, so a row that leaves
/// it out does not compile. It converts to its value; `*` and `->` reach that explicitly.
template <typename T>
class Required {
public:
    template <typename From>
        requires std::is_convertible_v<const From&, T>
    constexpr Required(const From& value) : value_(value) {}

    constexpr operator const T&() const { return value_; }
    constexpr const T& operator*() const { return value_; }
    constexpr const T* operator->() const { return &value_; }

private:
    T value_;
};

} // namespace feedwright
