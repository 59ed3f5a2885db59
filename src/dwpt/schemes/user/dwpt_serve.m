function dwpt_serve()
% Answer each request of matlab_file.py: call the user's function on every draw.
% It ends after a minute without one, so that it never outlives a killed job for long.
exchange = getenv('DWPT_EXCHANGE');
request = fullfile(exchange, 'request.mat');
asks_again = stand_in(exchange, strsplit(getenv('DWPT_OUTPUTS')));
cd(getenv('DWPT_FOLDER'));  % a start-up file may have left it; here the named file comes first
scheme = str2func(getenv('DWPT_FUNCTION'));
idle = tic;
while toc(idle) < 60
    handle = fopen(request);
    if handle < 0
        pause('on'); pause(0.002);
        continue
    end
    fclose(handle);
    pause('off');  % the user's would wait for a key
    given = load(request);
    delete(request);
    others = {decoded(given.system), decoded(given.options)};
    designs = cell(size(given.g, 1), 4);  % F, w, rho, and any error
    for draw = 1:size(given.g, 1)
        try
            links = {given.g(draw, :).', given.h_p(draw, :).', given.h_s(draw, :).'};
            designs(draw, 1:3) = called(scheme, [links, others(1:given.count)], asks_again);
        catch problem
            place = sprintf(' (in %s, line %d)', problem.stack(1).name, problem.stack(1).line);
            designs{draw, 4} = unicode2native([problem.message, place], 'UTF-8');
        end
    end
    folders = unicode2native([pwd, pathsep, path], 'UTF-8');
    root = unicode2native(matlabroot, 'UTF-8');
    save(fullfile(exchange, 'designs.mat'), 'designs', 'folders', 'root', '-v6');
    fclose(fopen(fullfile(exchange, 'answered'), 'w'));
    idle = tic;
end
end

function design = called(scheme, inputs, asks_again)
% An outage need not set w and rho. Without stand-ins for them, that is an error, so F is asked
% for alone, with the same random numbers.
if asks_again, generator = rng; end
try
    [F, w, rho] = scheme(inputs{:});
catch problem
    if ~asks_again, rethrow(problem); end
    rng(generator);
    if ~isempty(scheme(inputs{:})), rethrow(problem); end
    [F, w, rho] = deal([]);
end
design = {full(double(F)), full(double(w)), full(double(rho))};
end

function lacks_one = stand_in(folder, outputs)
% Write functions in place of those that wait for a terminal. Octave takes an output that is not
% set for a function, so each gets one, which is empty if F is.
bodies = struct('keyboard', '', 'input', 'error(''input: a job has no terminal'');');
for name = outputs(2:end)
    if exist('OCTAVE_VERSION', 'builtin') && ~exist(name{1})
        test = sprintf('evalin("caller", "exist(''%s'', ''var'') && isempty(%s)")', outputs{[1, 1]});
        bodies.(name{1}) = sprintf('if ~%s, error("%s is not set"); end', test, name{1});
    end
end
lacks_one = ~all(isfield(bodies, outputs(2:end)));
for name = fieldnames(bodies).'
    file = fopen(fullfile(folder, [name{1}, '.m']), 'w');
    fprintf(file, 'function out = %s(varargin)\nout = []; %s\nend\n', name{1}, bodies.(name{1}));
    fclose(file);
end
before = warning('off', 'all'); addpath(folder, '-end'); warning(before);
end

function value = decoded(value)
% Text travels as its bytes in UTF-8.
if isa(value, 'uint8')
    value = native2unicode(value(:).', 'UTF-8');
    if isempty(value), value = ''; end
elseif iscell(value)
    value = cellfun(@decoded, value, 'UniformOutput', false);
elseif isstruct(value)
    value = structfun(@decoded, value, 'UniformOutput', false);
end
end
