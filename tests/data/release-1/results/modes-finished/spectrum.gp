# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./spectrum.dat"

set title "Eigenvalues" noenhanced
set xlabel "growth rate" noenhanced
set ylabel "frequency" noenhanced
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./spectrum.svg"
plot data index 0 using 1:2 with points pt 7 ps 0.8 lc rgb "#0072b2" title "first resolution" noenhanced, \
     data index 1 using 1:2 with points pt 5 ps 0.8 lc rgb "#d55e00" title "second resolution" noenhanced, \
     data index 2 using 1:2 with points pt 9 ps 0.8 lc rgb "#009e73" title "listed modes" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./spectrum.png"
replot
unset output
