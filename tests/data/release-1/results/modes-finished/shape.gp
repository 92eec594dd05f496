# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./shape.dat"

set title "The fastest mode that has converged" noenhanced
set xlabel "r" noenhanced
set ylabel "magnitude" noenhanced
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./shape.svg"
plot data index 0 using 1:2 with linespoints lw 2 pt 7 ps 0.8 lc rgb "#0072b2" title "g" noenhanced, \
     data index 1 using 1:2 with linespoints lw 2 pt 5 ps 0.8 lc rgb "#d55e00" title "P" noenhanced, \
     data index 2 using 1:2 with linespoints lw 2 pt 9 ps 0.8 lc rgb "#009e73" title "M" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./shape.png"
replot
unset output
