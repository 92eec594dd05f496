# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./sweep-estimate.dat"

set title "Growth rate by estimate" noenhanced
set xlabel "kst.gamma" noenhanced
set ylabel "growth rate" noenhanced
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./sweep-estimate.svg"
plot data index 0 using 1:2 with linespoints lw 2 pt 7 ps 0.8 lc rgb "#0072b2" title "estimate" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./sweep-estimate.png"
replot
unset output
