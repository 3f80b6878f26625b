import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.LMAPF_TEST_SEED ?? 1), numRuns: 60 });
