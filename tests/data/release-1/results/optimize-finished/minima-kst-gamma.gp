# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./minima-kst-gamma.dat"

set title "Where the local searches ended" noenhanced
set xlabel "kst.gamma" noenhanced
set ylabel "growth rate" noenhanced
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./minima-kst-gamma.svg"
plot data index 0 using 1:2 with points pt 7 ps 0.8 lc rgb "#0072b2" title "rough searches" noenhanced, \
     data index 1 using 1:2 with points pt 5 ps 0.8 lc rgb "#d55e00" title "refined" noenhanced, \
     data index 2 using 1:2 with points pt 9 ps 0.8 lc rgb "#009e73" title "winner" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./minima-kst-gamma.png"
replot
unset output
