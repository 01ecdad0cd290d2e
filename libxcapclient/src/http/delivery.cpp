#include "http/delivery.hpp"

#include <algorithm>

namespace xcapclient::http {

Transfer& deliver(Transfer& first, const std::optional<Repeat>& repeat, CURLM* multi, SideTask task,
                  const Context& context) {
    constexpr Context::Duration taskInterval{10};
    const std::stop_callback onStop(context.stop(), [multi] { curl_multi_wakeup(multi); });
    const auto silence = context.within(repeat ? repeat->after : context.remaining());
    const auto lastWord = context.within(context.remaining() / 2);
    Transfer* second = nullptr;
    while (!context.stop().stop_requested() && !context.expired()) {
        const auto finished = performAll(multi);
        auto wait = std::min(context.remaining(), first.advance(finished));
        if (second != nullptr) {
            wait = std::min(wait, second->advance(finished));
        }
        if (first.status() || (first.ended() && (second == nullptr || (second->ended() && !second->status())))) {
            return first;
        }
        if (second != nullptr && second->status()) {
            if (!repeat->mayBeReplay || second->status() != 401 || first.ended() || lastWord.expired()) {
                return *second;
            }
            wait = std::min(wait, lastWord.remaining());
        }
        if (repeat && second == nullptr && first.isUnansweredOnKeptConnection()) {
            if (silence.expired()) {
                context.trace("http", "no reply on the kept connection: asking on a new one as well");
                second = &repeat->makeTransfer();
            }
            wait = std::min(wait, silence.remaining());
        }
        if (task && task()) {
            wait = std::min(wait, taskInterval);
        } else {
            task = nullptr;
        }
        checkMulti(curl_multi_poll(multi, nullptr, 0, static_cast<int>(std::max(wait, {}).count()), nullptr));
    }
    return first;
}

} // namespace xcapclient::http
