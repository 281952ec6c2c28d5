const rates = new Map([['eur', 2]]);

exports.convert = (amount, currency) => amount * rates.get(currency);
