function dwpt_serve()
% Answer each request of matlab_file.py: call the user's function on every draw.
% It ends after a minute without one, so that it never outlives a killed job for long.
exchange = getenv('DWPT_EXCHANGE');
request = fullfile(exchange, 'request.mat');
scheme = str2func(getenv('DWPT_FUNCTION'));
UNSET = {'MATLAB:unassignedOutputs', 'Octave:undefined-function', ''};
idle = tic;
while toc(idle) < 60
    handle = fopen(request);
    if handle < 0
        pause(0.002);
        continue
    end
    fclose(handle);
    given = load(request);
    delete(request);
    designs = cell(size(given.g, 1), 4);  % F, w, rho, and any error
    for draw = 1:size(given.g, 1)
        try
            inputs = [{given.g(draw, :).', given.h_p(draw, :).', given.h_s(draw, :).'}, given.others];
            try
                [F, w, rho] = scheme(inputs{:});
            catch problem  % an outage need not set w and rho
                [w, rho] = deal([]);
                if ~any(strcmp(problem.identifier, UNSET)) || ~isempty(scheme(inputs{:}))
                    rethrow(problem);
                end
                F = [];
            end
            designs(draw, 1:3) = {full(double(F)), full(double(w)), full(double(rho))};
        catch problem
            designs{draw, 4} = sprintf('%s (in %s, line %d)', problem.message, ...
                                       problem.stack(1).name, problem.stack(1).line);
        end
    end
    save(fullfile(exchange, 'designs.mat'), 'designs', '-v6');
    fclose(fopen(fullfile(exchange, 'answered'), 'w'));
    idle = tic;
end
end
