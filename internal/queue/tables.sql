-- River's own tables hold the jobs. A ticket has a job or a result, never both.

CREATE TABLE IF NOT EXISTS vindima_inputs (
    hash    bytea PRIMARY KEY,
    arrow   bytea NOT NULL,
    used_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE IF NOT EXISTS vindima_results (
    ticket       text PRIMARY KEY,
    key          bytea NOT NULL,
    program      text NOT NULL,
    failure      bytea, -- not text, since a model may say anything
    forecast     bytea,
    details      bytea,
    delivered_at timestamptz NOT NULL DEFAULT now()
);

-- Compressing these would take long and gain little.
ALTER TABLE vindima_inputs ALTER arrow SET STORAGE EXTERNAL;
ALTER TABLE vindima_results ALTER forecast SET STORAGE EXTERNAL, ALTER details SET STORAGE EXTERNAL;

CREATE TABLE IF NOT EXISTS vindima_workers (
    id      text PRIMARY KEY,
    program text NOT NULL,
    kinds   text[] NOT NULL,
    cores   integer NOT NULL,
    seen_at timestamptz NOT NULL DEFAULT now()
);
