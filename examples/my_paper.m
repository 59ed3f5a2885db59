% The wide table in MATLAB or Octave. In MATLAB, readtable gives the columns by name too.
wide = importdata('figures/split.wide.csv');
x = wide.data(:, 1);
optimal = wide.data(:, strcmp(wide.colheaders, 'Optimal'));
disp([x, optimal]);
