"""All that follows the cube of an IDA: fragility, surrogates, sensitivity and risk."""
