// A list for the millions of moves of a long program.
#pragma once

#include "core/platform.hpp"

#include <cstddef>
#include <vector>

namespace feedwright::inline core {

/// A list that grows without copying, so ten million moves never need their memory twice.
template <typename T>
class Chunked {
public:
    void push_back(const T& item) {
        if (size_ % short_size == 0) {
            make_room();
        }
        chunks_.back().push_back(item);
        ++size_;
    }

    std::size_t size() const { return size_; }
    bool empty() const { return size_ == 0; }
    T& operator[](std::size_t i) { return chunks_[i / chunk_size][i % chunk_size]; }
    const T& operator[](std::size_t i) const { return chunks_[i / chunk_size][i % chunk_size]; }
    T& back() { return chunks_.back().back(); }
    const T& back() const { return chunks_.back().back(); }

    class Iterator {
    public:
        Iterator(const Chunked* list, std::size_t index) : list_{list}, index_{index} {}
        const T& operator*() const { return (*list_)[index_]; }
        void operator++() { ++index_; }
        bool operator==(const Iterator&) const = default;

    private:
        const Chunked* list_;
        std::size_t index_;
    };
    Iterator begin() const { return {this, 0}; }
    Iterator end() const { return {this, size_}; }

private:
    /// The first chunk grows as it fills, so a short list stays small.
    void make_room() {
        if (size_ % chunk_size == 0) {
            chunks_.emplace_back();
        }
        if (std::vector<T>& chunk = chunks_.back(); size_ > 0 && chunk.capacity() < chunk_size) {
            chunk.reserve(chunk_size);
            prefault(chunk.data(), chunk_size * sizeof(T));
        }
    }

    static constexpr std::size_t short_size = std::size_t{1} << 15U;
    /// Long enough to lie mostly in huge pages.
    static constexpr std::size_t chunk_size = std::size_t{1} << 18U;
    std::vector<std::vector<T>> chunks_;
    std::size_t size_ = 0;
};

} // namespace feedwright::inline core
