<?xml version="1.0"?>
<property-set xmlns="http://mcc.lip6.fr/">
  <property>
    <id>until</id>
    <description>For mutex.pnml</description>
    <formula><exists-path><until>
      <before><negation><deadlock/></negation></before>
      <reach><disjunction>
        <is-fireable><transition>t3</transition><transition>leave_b</transition></is-fireable>
        <all-paths><next><false/></next></all-paths>
      </disjunction></reach>
    </until></exists-path></formula>
  </property>
  <property>
    <id>sum</id>
    <formula><all-paths><globally><integer-le>
      <tokens-count><place>p3</place><place>p4</place></tokens-count>
      <integer-constant>1</integer-constant>
    </integer-le></globally></all-paths></formula>
  </property>
  <property>
    <id>bound</id>
    <formula><place-bound><place>p0</place><place>lock</place></place-bound></formula>
  </property>
</property-set>
