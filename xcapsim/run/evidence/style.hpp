#pragma once

#include <string_view>

namespace xcapsim::run::evidence {

/// For the page and its diagrams. Whatever has a colour also has a word or a sign, for a printer that has none.
constexpr std::string_view styleSheet = R"css(
html { font: 15px/1.4 system-ui, sans-serif; color: #1b1f24; background: #fff; print-color-adjust: exact }
body { max-width: 66rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin: 0 }
h2 { font-size: 1.3rem; margin: 2rem 0 .5rem; padding-bottom: .2rem; border-bottom: 2px solid }
h3 { font-size: 1.1rem; margin: 0 }
h4 { font-size: 1rem; margin: .9rem 0 .3rem }
h2, h3, h4, h5, .action { break-after: avoid }
p { margin: .4rem 0 }
a { color: #0b4fa8 }
small, .aside { color: #555d66; font-size: .85rem; font-weight: normal }
nav { float: right; font-size: .85rem; font-weight: normal }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .1rem .8rem .1rem 0 }
#facts { margin: .8rem 0; font-size: .9rem }
#facts th { width: 10rem }
#facts td { white-space: pre-wrap }
#verdicts tbody tr { border-top: 1px solid #c9ced4; break-inside: avoid }
#verdicts th:nth-child(3) { width: 50% }
#verdicts th, #verdicts .short { white-space: nowrap }

.pass { --ink: #14662b; --tint: #e3f4e7 }
.fail, .failure { --ink: #b3151b; --tint: #fde8e8 }
.inconclusive { --ink: #5b3aa0; --tint: #efe9fa }
.warning { --ink: #805300; --tint: #fff3d1 }
.badge { padding: 0 .4em; border: 1px solid; border-radius: 3px; color: var(--ink); background: var(--tint);
  font-size: .85em; font-weight: bold; text-transform: uppercase; white-space: nowrap }
.badge.fail, .badge.failure { color: #fff; background: var(--ink); border-color: var(--ink) }
.finding { padding: .25rem .5rem; background: var(--tint); font-size: .9rem; break-inside: avoid }
.step { margin: 1.2rem 0; padding-left: .8rem; border-left: 2px solid #c9ced4 }
.step.fail, .step.inconclusive { border-left: 5px solid var(--ink) }

pre { margin: 0; font: .76rem/1.35 ui-monospace, "DejaVu Sans Mono", monospace; white-space: pre-wrap; tab-size: 4 }
.document { border: 1px solid #c9ced4; break-inside: avoid }
.document > * { display: block; padding-left: 6ch; text-indent: -5.5ch; text-decoration: none }
.document ins { background: #d5f2dc; font-weight: bold }
.document del { background: #fbdcdc }
.exchange { margin: .5rem 0; border: 1px solid #9aa1a9; break-inside: avoid }
.exchange h5 { margin: 0; padding: .1rem .4rem; background: #eef0f3; font-size: .85rem }
.exchange pre, .exchange p { margin: 0; padding: .15rem .4rem }
.exchange .reply { border-top: 1px dashed #555d66; background: #f8f9fa }
.exchange.failure, .exchange.warning { border: 2px solid var(--ink) }
.exchange:target { outline: 3px solid #0b4fa8 }
.head > * { display: block; padding-left: 4ch; text-indent: -4ch }
.head b { word-break: break-all }
.head i { color: #555d66; font-style: normal }

svg { display: block; width: 100%; margin: .5rem 0; break-inside: avoid }
svg text { font: 11.5px ui-monospace, "DejaVu Sans Mono", monospace; fill: #1b1f24 }
svg a { text-decoration: none }
svg .name { font: bold 13px system-ui, sans-serif; text-anchor: middle }
svg .party { fill: #eef0f3; stroke: #555d66 }
svg .life { stroke: #c9ced4 }
svg .request, svg .response { stroke: #1b1f24 }
svg .response { stroke-dasharray: 4 3 }
svg .row { fill: transparent }
svg .failure .row, svg .warning .row { fill: var(--ink); fill-opacity: .12 }
svg .number { font-weight: bold; fill: #0b4fa8 }
svg .time { fill: #555d66 }
svg .mark { font-weight: bold; fill: var(--ink) }

@page { margin: 14mm 12mm 16mm; @bottom-right { font: 8pt sans-serif; content: counter(page) " / " counter(pages) } }
@media print {
  html { font-size: 9pt }
  body { max-width: none; margin: 0; padding: 0 2px }
  a { color: inherit; text-decoration: none }
  nav { display: none }
  #summary { break-after: page; line-height: 1.25 }
  #summary .aside, #summary .finding { font-size: 7pt }
  #facts, #verdicts { font-size: 7.5pt }
  #facts { margin: .4rem 0 }
  th, td { padding-block: .05rem }
  h2 { font-size: 1.15rem; margin: .8rem 0 .2rem }
  h3 { font-size: 1rem }
  h4 { font-size: .85rem; margin: .3rem 0 .1rem }
  p { margin: .15rem 0 }
  pre { font-size: 6pt; line-height: 1.2 }
  .step { margin: .4rem 0; padding-left: .4rem }
  .step.pass svg { display: none }
  .document { break-inside: auto }
  .messages { columns: 2; column-gap: .4rem }
  .exchange { margin: 0 0 .25rem; break-inside: auto }
  .exchange h5, .exchange small, .exchange p { font-size: 6.5pt }
  .exchange .head { break-inside: avoid }
}
)css";

} // namespace xcapsim::run::evidence
