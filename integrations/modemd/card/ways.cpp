#include "card/ways.hpp"

#include "card/apdu.hpp"

#include <utility>

namespace modemd {
namespace {

class FirstWay : public ApduCard {
public:
    FirstWay(std::vector<std::unique_ptr<ApduCard>> ways, std::string advice, std::function<void()> check)
        : ways_(std::move(ways)), advice_(std::move(advice)), check_(std::move(check)) {}

    void open(const Bytes& aid) override {
        check_();
        std::string reasons;
        for (std::size_t tried = 0; tried < ways_.size(); ++tried, current_ = (current_ + 1) % ways_.size()) {
            try {
                return ways_[current_]->open(aid);
            } catch (const NoWay& reason) {
                reasons += std::string(reason.what()) + "; ";
            }
        }
        throw Failure(Failure::Kind::Failed, reasons + advice_);
    }

    Bytes transmit(const Bytes& apdu) override { return ways_.at(current_)->transmit(apdu); }
    void close() override { ways_.at(current_)->close(); }

private:
    std::vector<std::unique_ptr<ApduCard>> ways_;
    std::string advice_;
    std::function<void()> check_;
    std::size_t current_ = 0; ///< the one that was there last time
};

} // namespace

std::unique_ptr<ApduCard> makeFirstWay(std::vector<std::unique_ptr<ApduCard>> ways, std::string advice,
                                       std::function<void()> check) {
    return std::make_unique<FirstWay>(std::move(ways), std::move(advice), std::move(check));
}

} // namespace modemd
