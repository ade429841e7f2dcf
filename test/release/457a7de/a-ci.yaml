word: hi
