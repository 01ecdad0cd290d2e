#pragma once

#include "net/xml.hpp"

/// What operators put into the rules of a new document: media, targets and voicemail. Each may be done twice.
namespace xcapsim {

/// A voicemail rule's id is that of the rule which it follows, and this.
constexpr std::string_view fallbackSuffix = "-vm";

bool isFallback(const xmlNode* rule);
/// The voicemail rule that belongs to this one, or null.
xmlNode* fallbackOf(const xmlNode* rule);
/// Puts a live voicemail rule after each rule for busy, no answer and not reachable.
void addFallbackRules(xmlNode* root);

/// For a rule that names no media.
void nameAudio(xmlNode* rule);
void nameAudioAndVideo(xmlNode* rule);

/// These two fill in only rules without a target, which are left deactivated.
void addLocalTarget(xmlNode* root, std::string_view phoneContext);
void addVoicemailUris(xmlNode* root);

} // namespace xcapsim
