# A three-story, two-bay steel moment frame with a leaning column, in kips and inches.
# It is an ordinary script: OpenSees runs it too, through the pulse at its end.

wipe
model BasicBuilder -ndm 2 -ndf 3
source hinges.tcl

set g 386.1
set E 29000.0
set Fy 55.0
set floorWeight 700.0
set damping 0.02
set bay 300.0
set levels {0.0 180.0 336.0 492.0}
# Area, moment of inertia and plastic modulus.
set column {38.8 1530.0 234.0}
set beam {20.1 1830.0 177.0}

# Node 21 is on the second floor and the first column line. Line 4 is the leaning column.
geomTransf PDelta 1
uniaxialMaterial Elastic 1 $E
foreach floor {0 1 2 3} y $levels {
    foreach line {1 2 3 4} {
        set tag [expr {10 * $floor + $line}]
        node $tag [expr {($line - 1) * $bay}] $y
        if {$floor == 0} {
            fix $tag 1 1 [expr {$line < 4}]
        } elseif {$line < 4} {
            mass $tag [expr {$floorWeight / $g / 3}] 0.0 0.0
            Member [expr {$tag - 10}] $tag [expr {$y - $below}] $column
            if {$line > 1} { Member [expr {$tag - 1}] $tag $bay $beam }
        } else {
            element elasticBeamColumn $tag [expr {$tag - 10}] $tag 1000.0 $E 1.0 1
            element truss [expr {$tag + 1}] [expr {$tag - 1}] $tag 1000.0 1
        }
    }
    set below $y
}

pattern Plain 1 Linear {
    foreach floor {1 2 3} {
        foreach line {1 2 3 4} share {0.05 0.1 0.05 0.8} {
            load $floor$line 0.0 [expr {-$share * $floorWeight}] 0.0
        }
    }
}
constraints Plain
numberer RCM
system BandGeneral
test NormDispIncr 1e-6 50
algorithm Newton
integrator LoadControl 0.1
analysis Static
analyze 10
loadConst -time 0.0

# Rayleigh damping in the first and third modes, on the mass and the elastic members.
lassign [eigen 3] first - third
set w1 [expr {sqrt($first)}]
set w3 [expr {sqrt($third)}]
set beta [expr {2 * $damping / ($w1 + $w3)}]
rayleigh [expr {$beta * $w1 * $w3}] 0.0 0.0 0.0
region 1 -eleOnly {*}$members -rayleigh 0.0 0.0 [expr {$beta * ($n + 1) / $n}] 0.0

recorder Node -file roof.txt -time -node 31 -dof 1 disp
timeSeries Trig 2 0.0 1.0 1.0 -factor [expr {0.1 * $g}]
pattern UniformExcitation 2 1 -accel 2
wipeAnalysis
constraints Plain
numberer RCM
system BandGeneral
test NormDispIncr 1e-6 50
algorithm Newton
integrator Newmark 0.5 0.25
analysis Transient
analyze 500 0.01
puts "The roof ends at [nodeDisp 31 1] in."
