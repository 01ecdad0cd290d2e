#pragma once

#include <deque>
#include <map>
#include <string>

namespace xcapsim {

/// A map that forgets its oldest entries, so that nonces and keys do not pile up in a long run.
template <typename Value>
class BoundedMap {
public:
    void add(const std::string& key, Value value) {
        entries_.insert_or_assign(key, std::move(value));
        order_.push_back(key);
        if (order_.size() > capacity) {
            entries_.erase(order_.front());
            order_.pop_front();
        }
    }

    Value* find(const std::string& key) {
        const auto found = entries_.find(key);
        return found != entries_.end() ? &found->second : nullptr;
    }

    void erase(const std::string& key) { entries_.erase(key); }

private:
    static constexpr std::size_t capacity = 4096;

    std::map<std::string, Value> entries_;
    std::deque<std::string> order_;
};

} // namespace xcapsim
