# A member with a deteriorating hinge at each end. Its springs are n + 1 times as stiff as it is,
# and the elastic part between them a little stiffer, so that the whole has the right stiffness.

set n 10.0
set nextTag 1000
set members {}

proc Hinge {joint stiffness strength} {
    global nextTag
    set tag [incr nextTag]
    node $tag {*}[nodeCoord $joint]
    equalDOF $joint $tag 1 2
    # Plastic, post-capping and ultimate rotations, My, Mc / My and Mr / My.
    set side [list 0.03 0.17 0.2 $strength 1.1 0.4]
    uniaxialMaterial IMKBilin $tag $stiffness {*}$side {*}$side 1.3 1.3 1.3 1 1 1 1 1
    element zeroLength $tag $joint $tag -mat $tag -dir 6
    return $tag
}

proc Member {first second length section} {
    global E Fy n nextTag members
    lassign $section area inertia modulus
    set stiffness [expr {($n + 1) * 6 * $E * $inertia / $length}]
    set start [Hinge $first $stiffness [expr {$Fy * $modulus}]]
    set end [Hinge $second $stiffness [expr {$Fy * $modulus}]]
    lappend members [incr nextTag]
    element elasticBeamColumn $nextTag $start $end $area $E [expr {$inertia * ($n + 1) / $n}] 1
}
