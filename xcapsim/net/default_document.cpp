#include "net/default_document.hpp"

namespace xcapsim {

std::string defaultDocument() {
    return R"(<?xml version="1.0" encoding="UTF-8"?>
<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap" xmlns:cp="urn:ietf:params:xml:ns:common-policy">
  <originating-identity-presentation active="false"/>
  <originating-identity-presentation-restriction active="false">
    <default-behaviour>presentation-not-restricted</default-behaviour>
  </originating-identity-presentation-restriction>
  <terminating-identity-presentation active="false"/>
  <terminating-identity-presentation-restriction active="false">
    <default-behaviour>presentation-not-restricted</default-behaviour>
  </terminating-identity-presentation-restriction>
  <communication-waiting active="false"/>
  <communication-diversion active="true">
    <NoReplyTimer>20</NoReplyTimer>
    <cp:ruleset>
      <cp:rule id="cfu">
        <cp:conditions><rule-deactivated/></cp:conditions>
        <cp:actions><forward-to><target/></forward-to></cp:actions>
      </cp:rule>
      <cp:rule id="cfnl">
        <cp:conditions><rule-deactivated/><not-registered/></cp:conditions>
        <cp:actions><forward-to><target/></forward-to></cp:actions>
      </cp:rule>
      <cp:rule id="cfb">
        <cp:conditions><rule-deactivated/><busy/></cp:conditions>
        <cp:actions><forward-to><target/></forward-to></cp:actions>
      </cp:rule>
      <cp:rule id="cfnr">
        <cp:conditions><rule-deactivated/><no-answer/></cp:conditions>
        <cp:actions><forward-to><target/></forward-to></cp:actions>
      </cp:rule>
      <cp:rule id="cfnrc">
        <cp:conditions><rule-deactivated/><not-reachable/></cp:conditions>
        <cp:actions><forward-to><target/></forward-to></cp:actions>
      </cp:rule>
    </cp:ruleset>
  </communication-diversion>
  <incoming-communication-barring active="true">
    <cp:ruleset>
      <cp:rule id="icb">
        <cp:conditions><rule-deactivated/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="icb-roaming">
        <cp:conditions><rule-deactivated/><roaming/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="acr">
        <cp:conditions><rule-deactivated/><anonymous/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="icb-except">
        <cp:conditions>
          <rule-deactivated/>
          <cp:identity><cp:many><cp:except id="tel:+15555550101"/></cp:many></cp:identity>
        </cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="icb-from">
        <cp:conditions>
          <rule-deactivated/>
          <cp:identity><cp:one id="tel:+15555550102"/></cp:identity>
        </cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
    </cp:ruleset>
  </incoming-communication-barring>
  <outgoing-communication-barring active="true">
    <cp:ruleset>
      <cp:rule id="ocb">
        <cp:conditions><rule-deactivated/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="ocb-intl">
        <cp:conditions><rule-deactivated/><international/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="ocb-intl-exhc">
        <cp:conditions><rule-deactivated/><international-exHC/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
      <cp:rule id="ocb-intl-roaming">
        <cp:conditions><rule-deactivated/><roaming/><international-exHC/></cp:conditions>
        <cp:actions><allow>false</allow></cp:actions>
      </cp:rule>
    </cp:ruleset>
  </outgoing-communication-barring>
</simservs>
)";
}

} // namespace xcapsim
