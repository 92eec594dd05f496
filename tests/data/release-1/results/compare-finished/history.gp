# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./history.dat"

set title "Energy of the perturbation" noenhanced
set xlabel "time" noenhanced
set ylabel "energy" noenhanced
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./history.svg"
plot data index 0 using 1:2 with lines lw 2 lc rgb "#0072b2" title "old-discretization 41" noenhanced, \
     data index 1 using 1:2 with lines lw 2 lc rgb "#d55e00" title "old-discretization 81" noenhanced, \
     data index 2 using 1:2 with lines lw 2 lc rgb "#009e73" title "old-discretization 161" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./history.png"
replot
unset output
