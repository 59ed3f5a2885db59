function [F, w, rho] = my_scheme(g, h_p, h_s, system)
% The scheme of my_scheme.py. g, h_p and h_s are column vectors. An empty F means an outage.
rho = 0.2;
listen = g - h_s * (h_s' * g) / (h_s' * h_s);
F = h_p * listen';
w = h_s - h_p * (h_p' * h_s) / (h_p' * h_p);

signal = rho * system.p_pt_mw * abs(h_p' * F * g)^2;
relay_noise = rho * system.noise_antenna_mw + system.noise_circuit_mw;
surplus = signal - system.min_pu_sinr * relay_noise * norm(h_p' * F)^2;
F = F * sqrt(system.min_pu_sinr * system.noise_pr_mw / abs(surplus));

arriving = [g, h_p, h_s] * diag(sqrt([system.p_pt_mw, system.p_pr_mw, system.p_sr_mw]));
harvested = system.efficiency * (1 - rho) * (norm(arriving, 'fro')^2 + system.noise_antenna_mw);
spare = harvested - rho * norm(F * arriving, 'fro')^2 - relay_noise * norm(F, 'fro')^2;
w = w * sqrt(spare) / norm(w);
if surplus <= 0 || spare < 0
    F = [];
end
end
