# Draws one figure from the results that examples/paper/make leaves in its folder:
#   gnuplot -e "figure = 8; format = 'png'" figures.gp
set encoding utf8
if (format eq "png") {
    set terminal pngcairo size 720, 470 font "sans,10"
} else {
    set terminal svg size 720, 470 font "sans-serif,13" background "white"
}
set output sprintf("figure-%d.%s", figure, format)
set datafile separator comma
set datafile columnheaders
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3
set grid back lt 1 lc rgb "#e4e4e4"
set key top left Left reverse samplen 2.5 spacing 1.15
set linetype 1 lc rgb "#0072b2" lw 2
set linetype 2 lc rgb "#d55e00" lw 2
set linetype 3 lc rgb "#009e73" lw 2
set linetype 4 lc rgb "#cc79a7" lw 2
set linetype 5 lc rgb "black" lw 2
set dashtype 2 (8, 5)
set dashtype 3 (2, 4)
set style line 1 lc rgb "black" pt 7 ps 0.9
set style line 2 lc rgb "#777777" pt 6 ps 0.9
set style data lines

converged(x) = strcol("modes_status") eq "ok" ? x : NaN
drifting(x) = strcol("modes_status") eq "unconverged" ? x : NaN

if (figure == 1 || figure == 2 || figure == 4) {
    set logscale y
    set format y "10^{%T}"
    set xlabel "t"
} else {
    set xlabel "γ"
    set ylabel "growth rate"
}

if (figure == 1) {
    volume = 4 * pi / 3 * (11.9**3 - 1.9**3)
    radial(i) = word("18 24 32", i)
    series(i) = "1-nonlinear-" . radial(i) . "/series.csv"
    set xlabel "t / M"
    set ylabel "norm per unit volume"
    set key bottom right
    set yrange [1e-20:1]
    plot for [i = 1:3] series(i) using "time":(column("energy") / volume) lt i \
             title "energy, " . radial(i) . " × 8 × 15", \
         for [i = 1:3] series(i) using "time":(column("constraints") / volume) lt i dt 3 notitle, \
         keyentry with lines lt 5 dt 3 title "constraints", \
         "1-linearized/series.csv" every 15 using "time":(column("energy") / volume) \
             with points ls 1 title "energy, linearized"
}

if (figure == 2) {
    names = "four_index hamiltonian three_index momentum"
    part(i) = column("constraint_" . word(names, i))
    set ylabel "norm"
    plot "2-constraints/series.csv" using "time":(sum [i = 1:4] part(i)) lt 5 title "sum", \
         for [i = 1:4] "" using "time":(part(i)) lt i dt 2 \
             title word("C_{klij} C C_{kij} C_k", i)
}

if (figure == 3) {
    set logscale y
    set yrange [0.1:100]
    plot "3-estimate/sweep.csv" using "kst.gamma":"estimate" lt 1 title "estimate, all fields", \
         "3-rates.csv" using "gamma":"rate" with points ls 1 title "mean rate of a narrow pulse"
}

if (figure == 4) {
    runs = "'upwind 101' 'upwind 401' 'upwind 6401' 'spectral 64' 'spectral 96' 'spectral 128'"
    energy(i) = strcol("run") eq word(runs, i) ? column("energy") : NaN
    set multiplot
    set ylabel "energy"
    set key below height 1
    set yrange [3e-17:1e-14]
    plot for [i = 1:3] "4-methods/series.csv" using "time":(energy(i)) lt i title word(runs, i), \
         for [i = 4:6] "" using "time":(energy(i)) lt (i == 4 ? 2 : i - 1) dt 3 title word(runs, i)
    set origin 0.45, 0.64
    set size 0.52, 0.33
    unset key; unset xlabel; unset ylabel; unset grid
    set object 1 rectangle from graph 0, 0 to graph 1, 1 behind fillcolor "white"
    set xtics 0.2
    set yrange [4e-17:1e-15]
    set xrange [0:0.6]
    replot
    unset multiplot
}

if (figure == 5) {
    set yrange [-1:14]
    plot "5-modes/sweep.csv" using "kst.gamma":"estimate" lt 1 title "estimate, non-propagating", \
         "5-all/sweep.csv" using "kst.gamma":"estimate" lt 2 dt 3 title "estimate, all fields", \
         "5-modes/sweep.csv" using "kst.gamma":(converged(column("modes"))) with points ls 1 \
             title "leading mode", \
         "" using "kst.gamma":(drifting(column("modes"))) with points ls 2 \
             title "leading eigenvalue, unconverged"
}

if (figure >= 6) {
    key = figure == 8 ? "kst.z_hat" : "kst.gamma"
    sweep(name) = sprintf("%d-%s/sweep.csv", figure, name)
    set ylabel "growth rate × M"
    set key below height 1
    if (figure == 6) { set yrange [0:25] } else { set logscale y }
    if (figure == 7) { set yrange [0.01:100] }
    if (figure == 8) { set yrange [0.001:300]; set xlabel "ẑ" }
    plot sweep("metric-k1") using (column(key)):"estimate" lt 1 title "outgoing and metric, k = −1/M", \
         sweep("metric-k0") using (column(key)):"estimate" lt 2 dt 2 title "outgoing and metric, k = 0", \
         sweep("outgoing") using (column(key)):"estimate" lt 3 dt 3 title "outgoing, any k", \
         sweep("modes") using (column(key)):(converged(column("modes"))) with points ls 1 \
             title "leading mode", \
         for [i = 1:(figure < 8)] "" using (column(key)):(drifting(column("modes"))) with points ls 2 \
             title "unconverged"
}
unset output
