# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./history.dat"

set title "The descents" noenhanced
set xlabel "evaluation" noenhanced
set ylabel "growth rate above the winner\0047s" noenhanced
set logscale y
set format y "10^{%T}"
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./history.svg"
plot data index 0 using 1:2 with points pt 7 ps 0.8 lc rgb "#0072b2" title "rough searches" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./history.png"
replot
unset output
