<?xml version="1.0" encoding="UTF-8"?>
<simservs xmlns="http://uri.etsi.org/ngn/params/xml/simservs/xcap" xmlns:cp="urn:ietf:params:xml:ns:common-policy"><communication-diversion active="true"><ruleset><rule id="every"><cp:conditions/><actions><forward-to><target>tel:+15555550177</target></forward-to></actions></rule></ruleset></communication-diversion></simservs>
