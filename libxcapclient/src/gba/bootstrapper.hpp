#pragma once

#include "gba/bsf.hpp"

namespace xcapclient::gba {

/// Where Ks is kept: here (GBA_ME) or on the card (GBA_U).
enum class Variant { Me, U };

/// What one run with the BSF leaves behind.
struct Bootstrap {
    Grant grant;
    Variant variant = Variant::Me;
    Bytes rand;
    Secret ks; ///< GBA_ME only
};

/// Runs AKA between the card and the BSF (TS 33.220 4.5.2, 5.3.2).
class Bootstrapper {
public:
    /// `variants` are those that may be tried, the likeliest first.
    Bootstrapper(Bsf bsf, sim::Sim& sim, std::string impi, std::vector<Variant> variants);

    Bootstrap run(const Context& context);

    /// Ks_NAF or Ks_ext_NAF. No value where the card no longer holds the Ks of `bootstrap`.
    std::optional<Secret> derive(const Bootstrap& bootstrap, ByteView id, const Context& context);

private:
    Bootstrap runPrivately(const Context& context);
    Bootstrap runAs(const std::string& username, const Context& context);
    sim::Answer askCard(const sim::Challenge& challenge, const Context& context);
    void storeOnCard(const Bootstrap& bootstrap, const Context& context);

    Bsf bsf_;
    sim::Sim& sim_;
    std::string impi_;
    std::string tmpi_;
    std::vector<Variant> variants_; ///< the first is the one that the card last accepted
};

} // namespace xcapclient::gba
