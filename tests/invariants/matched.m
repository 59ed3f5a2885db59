function design = matched(g, h_p, h_s, system)
% Matched filters at the split 0.5, which spend about half of the harvested power.
design = [];
if angle(h_s(1)) < -2.2
  return;
end
received = system.p_pt_mw * norm(g)^2 + system.p_pr_mw * norm(h_p)^2 + system.p_sr_mw * norm(h_s)^2;
design.F = sqrt(0.2) * h_p * g' / (norm(h_p) * norm(g));
design.w = sqrt(0.01 * received) * h_s / norm(h_s);
design.rho = 0.5;
names = {'theta', 'phase'};
if system.variable
  design.(names{system.variable}) = angle(g);
end
end
