# Edit this file, and run gnuplot on it in its folder.
set encoding utf8
data = "./convergence.dat"

set title "Difference from old-discretization at 161 points" noenhanced
set xlabel "points" noenhanced
set ylabel "relative difference of the fields" noenhanced
set logscale x
set xtics (10e0, 15e0, 20e0, 30e0, 50e0, 70e0, 10e1, 15e1, 20e1, 30e1, 50e1, 70e1, 10e2, 15e2, 20e2, 30e2, 50e2, 70e2)
set xrange [37.2727272727:177.1]
set logscale y
set ytics (10e-4, 15e-4, 20e-4, 30e-4, 50e-4, 70e-4, 10e-3, 15e-3, 20e-3, 30e-3, 50e-3, 70e-3, 10e-2, 15e-2, 20e-2, 30e-2, 50e-2, 70e-2)
set yrange [0.00374847089321:0.0222291106376]
set key below Left reverse samplen 2.5 height 1 noenhanced
set grid back lt 1 lc rgb "#e4e4e4"
set border lc rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "#333333"

set terminal svg size 800, 520 font "sans-serif,14" background "white"
set output "./convergence.svg"
plot data index 0 using 1:2 with linespoints lw 2 pt 7 ps 0.8 lc rgb "#0072b2" title "old-discretization" noenhanced, \
     data index 1 using 1:2 with points pt 5 ps 0.8 lc rgb "#d55e00" title "old-discretization, change from the coarser run" noenhanced

set terminal pngcairo size 800, 520 font "sans,11"
set output "./convergence.png"
replot
unset output
